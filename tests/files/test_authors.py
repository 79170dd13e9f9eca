import pytest

from amcore import Demand, InputError, Shop, read_scenario
from tests.files.forms import CLEAN, loaded, read
from tests.helpers import TESTBED


def test_the_authors_layout_is_read_in_both_languages():
    english = (
        "Within 36 hours, totally generated 1 parts.,\r\n  ID: 007, Type: ('Low', 'Small'), "
        "Arrival time: 0.00h, Length: 50.80mm, "
        "Width: 25.40mm, Height: 76.20mm, Volume: 12345.50mm3, Support: 1200.00mm3, Due: 24.00h, "
        "Price: 1250.50CNY, \r\n"
    )
    chinese = (
        "在 36 小时内，总共生成了 1 个零件。,\n  ID: 007, 类型: ('Low', 'Small'), 到达时间: 0.00h, "
        "长: 50.80mm, 宽: 25.40mm, "
        "高: 76.20mm, 体积: 12345.50mm3, 支撑: 1200.00mm3, 交付期限: 24.00h, 价格: 1250.50CNY, "
    )
    for data in (english.encode(), english.replace("\n", "").encode(), chinese.encode("gbk")):
        scenario = loaded(data, name="Instance_RSmall-dominant.txt").scenario
        assert (scenario.parts, scenario.shop) == (CLEAN[:1], Shop(36, demand=Demand.named("small-dominant")))
    with pytest.raises(InputError, match="announces 2 parts"):
        read(english.replace("generated 1", "generated 2"))


@pytest.mark.usefixtures("testbed")
def test_the_authors_calibration_file_is_read():
    scenario = read_scenario(next(TESTBED.glob("Calibration*")))
    assert (scenario.shop.horizon, len(scenario.parts)) == (36, 7)
