from amcore.files.samples import SAMPLE_FOLDER, SAMPLES, sample_csv


def test_the_samples_are_what_the_generator_writes():
    assert len(list(SAMPLE_FOLDER.glob("*.csv"))) == len(SAMPLES) == 27
    for name in SAMPLES:
        assert (SAMPLE_FOLDER / f"{name}.csv").read_text() == sample_csv(name)
