import numpy as np
import pytest

from seqe_core import InputError
from tests.helpers import FIXTURES, read


def vcf(samples, *rows, n_contigs=1):
    meta = ["##fileformat=VCFv4.2", *(f"##contig=<ID={i}>" for i in range(n_contigs))]
    lines = [f"#CHROM POS ID REF ALT QUAL FILTER INFO {samples}".strip()]
    lines += [f"1 {i + 1} v{i} A G . PASS {row}" for i, row in enumerate(rows)]
    return "\n".join(meta + lines).replace(" ", "\t")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_packed_cell_of_gwas_vcf(encoding):
    stream = read((FIXTURES / "faults" / "gwas.vcf").read_text().encode(encoding)).stream
    assert stream.ids().to_pylist() == [f"v{i}" for i in range(50)]
    assert stream.values.sum() == pytest.approx(16.4329, abs=5e-5)


def test_each_row_is_split_by_its_own_format():
    rows = [". ES:LP:ID 0.5:1:v0", ". LP:ES 2:0.7", ". ES:LP 0.3", ". ES:LP .", ". ES 0.2"]
    stream = read(vcf("FORMAT trait", *rows)).stream
    np.testing.assert_allclose(stream.values, [0.1, 0.01])
    assert stream.n_skipped == 3


def test_several_traits_are_sheets():
    text = vcf("FORMAT height weight", ". ES:LP 0.5:2 0.2:3")
    assert read(text).stream.values == pytest.approx([0.01])
    assert "other-sheets" in [notice.code for notice in read(text).stream.notices]
    assert read(text, sheet="weight").stream.values == pytest.approx([0.001])


def test_p_values_in_info_below_many_contigs():
    text = vcf("", "AF=0.3;PVAL=0.02", "PVAL=0.5;DB", "XPVAL", n_contigs=3000)
    assert read(text).stream.values.tolist() == [0.02, 0.5]
    with pytest.raises(InputError, match=r"Row 2 \(line 3004 of"):
        read(text.replace("0.5", "bad"))
