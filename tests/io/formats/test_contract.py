"""What every format must do. The tests run over the table of formats, on synthetic tables."""

import gzip

import numpy as np
import pandas as pd
import pytest

from seqe_core import InputError
from seqe_core.io.formats.reader import FORMATS, find_format
from tests.helpers import read
from tests.io.formats.samples import SAMPLES, WRITERS

FRAME = pd.DataFrame({"id": ["007", "NA", "SEPT2", "Bär"], "pvalue": [0.043, 1e-5, 0.5, 1]})
ID_NAMES = ["id", "gene", "ID", "test_id", "SNP", "name", "experiment", "protein"]
P_NAMES = ["p", "pvalue", "p_value", "PValue", "pval", "P", "raw_p"]
ID_STYLES = ["g{}", "00{}", "rs{}", "MARCH{}", "é{}", "a b{}", "x,{};y", "1e{}x", 'q"{}', "=A{}_"]
OTHER_COLUMNS = {
    "n": lambda rng, n: rng.integers(2, 5000, n).astype(np.int32),
    "logFC": lambda rng, n: rng.normal(size=n).round(3),
    "baseMean": lambda rng, n: 1 + rng.exponential(900, n).round(1),
    "tissue": lambda rng, n: rng.choice(["liver", "left lung", "none"], n),
    "padj": lambda rng, n: np.ones(n),
}


def random_frame(rng, name):
    """Return a table with ordinary names, the name of its IDs, and that of its p-values."""
    n = rng.choice([1, 2, 7, 40])
    id_name, p_name = str(rng.choice(ID_NAMES)), str(rng.choice(P_NAMES))
    style = rng.choice(ID_STYLES[:-1] if name == "xlsx" else ID_STYLES)  # openpyxl makes formulas
    values = (rng.random(n) ** rng.choice([1, 6])).round(rng.choice([3, 12]))
    values[1:][rng.random(n - 1) < rng.choice([0, 0.2])] = np.nan
    columns = {id_name: [style.format(i) for i in rng.permutation(n)], p_name: values}
    if name != "r-summary":
        columns |= {key: make(rng, n) for key, make in OTHER_COLUMNS.items() if rng.random() < 0.4}
    names = [str(key) for key in rng.permutation(list(columns))]
    if name == "vcf":
        names.sort(key=lambda key: key != id_name)
    return pd.DataFrame(columns)[names], id_name, p_name


def assert_reads_back(data, ids, values):
    stream, kept = read(data).stream, values.notna()
    assert stream.values.tolist() == pytest.approx(values[kept].tolist(), rel=1e-15, abs=0)
    assert stream.ids().to_pylist() == ids[kept].tolist()
    assert stream.n_skipped == (~kept).sum()


@pytest.mark.parametrize("row", FORMATS, ids=lambda row: row.name)
def test_each_format_has_samples_that_it_recognises_and_reads_back(row):
    assert SAMPLES.get(row.name), f"Add a writer of {row.name} to tests/io/formats/samples.py."
    for write in SAMPLES[row.name].values():
        data = write(FRAME)
        assert find_format(data) is row
        for packed in (data, gzip.compress(data)):
            assert_reads_back(packed, FRAME["id"], FRAME["pvalue"])


def test_an_unknown_file_is_told_every_format():
    with pytest.raises(InputError, match="not a table in a known format") as caught:
        read(bytes(range(256)))
    assert all(name in str(caught.value) for name in SAMPLES)


@pytest.mark.parametrize("name", WRITERS)
def test_random_tables_read_back(name, seeds=range(6)):
    for seed in seeds:
        frame, id_name, p_name = random_frame(np.random.default_rng([seed, *name.encode()]), name)
        assert_reads_back(WRITERS[name](frame), frame[id_name], frame[p_name])


@pytest.mark.parametrize("name", WRITERS)
def test_damaged_files_give_p_values_or_a_message(name, seeds=range(8)):
    original = WRITERS[name](random_frame(np.random.default_rng(list(name.encode())), name)[0])
    for seed in seeds:
        rng, damaged = np.random.default_rng(seed), bytearray(original)
        for place in rng.integers(len(damaged), size=3):
            damaged[place] = rng.choice(list(b'\n,;\t"# .0e-\xff'))
        try:
            values = read(bytes(damaged[: rng.integers(len(damaged) * 3)])).stream.values
        except InputError as error:
            assert str(error).endswith(".")
        else:
            assert ((values >= 0) & (values <= 1)).all()
