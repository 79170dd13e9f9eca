"""The lesson that this server presents."""

from amcore.teaching.lessons import OURS, Lesson, read_lesson

OUR_OWN = read_lesson(OURS["twenty-minutes"])
GIVEN: Lesson | None = None  # by `amcore app --lesson`; a bare link then opens it


def lesson() -> Lesson:
    return GIVEN or OUR_OWN
