from pathlib import Path

import pytest

from amcore.base.limits import InputError
from amcore.cli import main
from amcore.teaching.lessons import OURS, Address, Lesson, Step, read_lesson
from amcore.teaching.scenarios import GAME, NAMED
from amcore.ui.shell.links import checked, named_options, options_of

FIRST = Path(__file__).with_name("data") / "lesson-v1.md"
APP = "https://example.streamlit.app/"
READ = Lesson(
    "Why wait?",
    (
        Step(
            "Never waiting",
            "This rule starts whatever is there. Watch the set-ups add up.\nA second paragraph.",
            Address(APP, "", {"policy": "pwa", "horizon": "36", "epoch": "4"}),
        ),
        Step("Your turn", "#1 rule: have fun.", Address(APP, "Play", {"horizon": "36"})),
    ),
)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", " \r")])
def test_the_first_format_opens_however_an_editor_saves_it(tmp_path, encoding, newline):
    (path := tmp_path / "lesson.txt").write_bytes(FIRST.read_text().replace("\n", newline).encode(encoding))
    assert read_lesson(path, checked) == READ


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("localhost:8501/Search?seed=2", ("http://localhost:8501/", "Search", {"seed": "2"})),
        (
            "https://a.org/course/Compare/?seed=2&embed=true&lesson-step=3",
            ("https://a.org/course/", "Compare", {"seed": "2"}),
        ),
        ("https://a.org", ("https://a.org/", "", {})),
        ("Simulator?note=a%26b+c", ("", "", {"note": "a&b c"})),
    ],
)
def test_an_address_is_read_as_it_is_copied(text, address):
    assert checked(Address.parse(text)) == address


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: The lesson has no step"),
        ("## Step\n/", "line 1: A lesson begins with its title"),
        ("# T\nhello\n## S\n/", "line 2: This belongs to no step"),
        ("# T\n## S\n/\n# U", "line 4: The lesson has its title already"),
        ("# T\n##\n/", "line 2: A heading has 1 to 100 letters"),
        ("# T\n\n## S\nA note\n## R\n/", "line 3: The step “S” has no address"),
        ("# T\n## S\n/\n/Search", "line 4: The step “S” has its address already"),
        ("# T\n## S\n" + "word " * 300 + "\n/", "line 2: The note of “S” has 1,499 letters"),
        ("# T\n## S\n/Serach?seed=1", "line 3: There is no page 'Serach'"),
        ("# T\n## S\n/?sed=1", "line 3: The address has an unknown parameter, 'sed'"),
        ("# T\n## S\n/?horizon=-4", "line 3: Horizon"),
        ("# T\n## S\n/Compare?compare=mine.py", "line 3: .*mine.py"),
        ("# T\n## S\n/?horizon=36&epoch=50", "line 3: Epoch 50 lies past the horizon"),
        ("# T\n## S\n/?orders=own", "line 3: Uploaded orders do not travel"),
        ("# T\n## S\nhttp://[bad", "line 3: .* is not an address"),
        ("# T\n" + "## S\n/\n" * 51, "line 102: A lesson has at most 50 steps"),
        ("# T\n## Caf\udce9\n/", "line 2: The text is not in UTF-8"),
        ("PK\3\4\0", "not plain text"),
    ],
)
def test_a_bad_file_gets_its_line_and_the_cause(tmp_path, text, cause):
    (path := tmp_path / "bad.md").write_bytes(text.encode(errors="surrogateescape"))
    with pytest.raises(InputError, match=f"bad.md: .*{cause}"):
        read_lesson(path, checked)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("app --lesson missing.md", "Our own lessons are twenty-minutes"),
        ("export /Play -o OUT", "needs the engine"),
        ("export javascript:alert(1) -o OUT", "An address begins with"),
        ("export / --app example -o OUT", "--app takes"),
        ("export / -o /no/such/folder/x.html", "a folder that exists"),
        ("export lesson.md -o OUT", "--lesson lesson.md"),
        ("export -o OUT", "ADDRESS"),
        ("export /?plate=5000x5000x5000&powder-cost=1000 -o OUT", "price is above the limit"),
    ],
)
def test_a_command_names_what_is_wrong_and_writes_nothing(tmp_path, capsys, words, cause):
    assert main(words.replace("OUT", str(tmp_path / "out.html")).split()) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_list_keeps_its_lines_and_a_link_may_be_written_as_in_markdown(tmp_path):
    (path := tmp_path / "lesson.md").write_text("# T\n## S\nWatch:\n- one\n  more\n- two\n[Open](/play?note=(a))")
    [step] = read_lesson(path, checked).steps
    assert step.note == "Watch:\n- one more\n- two" and step.address == ("", "Play", {"note": "(a)"})


def test_our_own_files_hold_good_addresses_that_agree_with_the_app():
    lessons = {name: read_lesson(name, checked) for name in OURS}
    assert options_of(lessons["twenty-minutes"].steps[1].address) == GAME
    for name, scenario in NAMED.items():
        assert options_of(scenario.address).items() <= named_options(name).items()
