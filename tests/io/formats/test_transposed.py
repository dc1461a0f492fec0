import pandas as pd
import pytest

from seqe_core.io.formats.data_frames import table_from_frame
from seqe_core.io.formats.reader import read_table
from tests.helpers import FIXTURES, read
from tests.io.formats.samples import workbook
from tests.io.formats.test_furniture import n_benjamini_hochberg


def test_fits_side_by_side():
    file = FIXTURES / "faults" / "transposed_fits.csv"
    stream = read(file.read_bytes()).stream
    frame = pd.read_csv(file, index_col=0, dtype=str)
    assert stream.values.tolist() == list(map(float, frame.loc["Pr(>|t|)"]))
    assert stream.ids().to_pylist() == list(frame)
    assert (len(stream), n_benjamini_hochberg(stream.values)) == (12, 3)
    assert table_from_frame(frame).n_rows == 12


@pytest.mark.parametrize(
    "data",
    [
        ",a,b\nstatistic,1.6,1.3\npvalue,0.1,0.2",
        "measure\ta\tb\nbeta\t0.5\t0.7\nN\t20\t30\nP\t0.1\t0.2\nFDR\t0.2\t0.2",
        ",0,1\ngene,a,b\nsigma,3,4\nfoo,1,2\np.value,0.1,0.2",
        pd.DataFrame({"a": [0.5, 0.1], "b": [0.4, 0.2]}, ["beta", "pval"]).to_parquet(),
        "gene,a,b\np,0.1,0.2",
        "metric,a,b\nvisitors,900,800\np-value,0.1,0.2",
        workbook(Notes=[["Hello"]], Fits=[[None, "a", "b"], ["r", 0.5, 0.4], ["p", 0.1, 0.2]]),
    ],
    ids=range(7),
)
def test_other_names_of_statistics(data):
    stream = read(data).stream
    assert (stream.ids().to_pylist(), stream.values.tolist()) == (["a", "b"], [0.1, 0.2])


@pytest.mark.parametrize(
    "text",
    [
        "nutrient,leaf,root\nN,0.1,0.2\nP,0.3,0.4\nK,0.5,0.6",
        "element,leaf,root\nSe,0.1,0.2\nP,0.3,0.4\nK,0.5,0.6\nFe,0.1,0.1",
        "gene,liver,lung\nPVALB,0.1,0.2\nT,0.3,0.4\nTP53,0.5,0.6\nMYC,0.1,0.1",
        "variable,effect,pvalue\nt,2,0.1\np,3,0.2",
        "statistic,value\nt,2\np,0.1\nt,3\np,0.2",
    ],
)
def test_ids_that_resemble_statistics_are_left_alone(text):
    assert read_table(text.encode()).names == text.split("\n")[0].split(",")
