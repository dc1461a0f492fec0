"""Code pages whose bytes overlap, and which versions of the detector rank differently."""

import pytest

from seqe_core.io.formats.encoding import to_utf8


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("平均动脉压首日最差值", "gbk"),
        ("基因表达水平", "gbk"),
        ("患者年龄和性别", "gbk"),
        ("유전자 발현 수준", "cp949"),
        ("환자의 나이와 성별", "cp949"),
        ("치료를 받은 환자의 평균 肝 수치", "cp949"),
    ],
)
def test_chinese_and_korean_are_told_apart(name, encoding):
    text = "id,p\n" + "".join(f"{name} {i},0.{i}\n" for i in range(1, 9))
    assert to_utf8(text.encode(encoding))[0].decode() == text
