"""Lists the tables of known programs, one row each. The first row that fits a table counts.

docs/programs.md gives the source of each row, and `layout.py` explains the fields.
"""

from seqe_core.io.layouts.caveats import CORRECTED_SURVIVORS, MARKER_GENES, PEAKS
from seqe_core.io.layouts.layout import Layout, NoTest

_IMPC_GENE = "mgiGeneAccessionId or marker_accession_id or marker_symbol"
_IMPC_TRAIT = "parameter_stable_id"

LAYOUTS = (
    # Gene expression
    Layout(
        program="DESeq2",
        signature=("baseMean", "log2FoldChange", "lfcSE or padj"),
        pvalue="pvalue",
        adjusted="padj",
        effect="log2FoldChange",
    ),
    Layout(
        program="limma",
        signature=("AveExpr", "t or F or B", "P.Value or adj.P.Val"),
        pvalue="P.Value",
        adjusted="adj.P.Val",
        effect="logFC",
    ),
    Layout(
        program="Cuffdiff",
        signature=("test_id", "sample_1", "sample_2", "status", "value_1"),
        pvalue="p_value",
        adjusted="q_value",
        effect="log2(fold_change) or ln(fold_change)",
        name="gene",
        no_tests=(NoTest("status", "NOTEST|LOWDATA|HIDATA|FAIL", "a status other than OK"),),
    ),
    Layout(
        program="scanpy",
        signature=("names", "scores or logfoldchanges", "pvals or pvals_adj"),
        pvalue="pvals",
        adjusted="pvals_adj",
        contrast="group or cluster",
        effect="logfoldchanges",
        caveat=MARKER_GENES,
    ),
    Layout(
        program="MAGeCK",
        signature=("sgrna", "p.low", "p.high"),
        pvalue="p.twosided",
        adjusted="FDR",
        effect="LFC",
        name="Gene",
    ),
    Layout(
        program="MaAsLin2",
        signature=("feature", "metadata", "coef", "N.not.0 or N.not.zero"),
        pvalue="pval",
        adjusted="qval",
        effect="coef",
        name="feature",
    ),
    Layout(
        program="GEMMA",
        signature=("rs", "ps", "p_wald or p_lrt or p_score"),
        pvalue="p_wald or p_lrt or p_score",
        effect="beta",
    ),
    Layout(
        program="tensorQTL",
        signature=("num_var", "beta_shape1", "pval_true_df"),
        pvalue="pval_beta or pval_perm",
        best_of_many="pval_nominal or pval_true_df",
        adjusted="qval",
        effect="slope",
    ),
    Layout(
        program="eQTL Catalogue",
        signature=("molecular_trait_id", "n_variants"),
        pvalue="p_beta or p_perm",
        best_of_many="pvalue",
        effect="beta",
    ),
    Layout(
        program="FSL",
        signature=("Cluster Index", "Voxels"),
        pvalue="P",
        caveat=CORRECTED_SURVIVORS,
    ),
    Layout(program="Nilearn", signature=("Cluster ID", "Peak Stat"), caveat=PEAKS),
    Layout(
        program="IMPC",
        description="IMPC's table of one gene's traits",
        signature=(_IMPC_GENE, _IMPC_TRAIT),
        constant=_IMPC_GENE,
        pvalue="p_value",
        effect="effect_size",
        name="parameter_name",
    ),
)
