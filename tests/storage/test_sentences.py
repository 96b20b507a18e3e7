import pickle

import msgspec
import numpy as np
import pytest

from emgbench.errors import BadInputError
from emgbench.storage import sentences
from emgbench.storage.documents import Format
from emgbench.storage.sentences import Sentence, Wording


class Remarks(msgspec.Struct):
    said: tuple[Sentence, ...]


REMARKS = Format("remarks", 1, Remarks)


@pytest.fixture
def remarks(monkeypatch):
    monkeypatch.setattr(sentences, "WORDINGS", {})
    level = Wording("level", "{name} holds {level_v:Vrms.2}, {ratio:N.2} times its rest.")
    one = level(name="It", level_v=np.float64(24.4e-6), ratio=3.14)
    return Remarks((Wording("all", "{parts} Of {names:,}.")(parts=[one], names=["a", "b"]),))


def test_words_go_to_other_programs_and_codes_into_the_database(remarks):
    assert REMARKS.to_document(remarks)["said"] == [
        "It holds 24 µVrms, 3.1 times its rest. Of a, b."
    ]
    assert b"holds" not in REMARKS.encode(remarks)
    for again in (
        REMARKS.decode(REMARKS.encode(remarks), "it"),
        REMARKS.from_document(REMARKS.to_document(remarks, coded=True), "it"),
        pickle.loads(pickle.dumps(remarks)),
    ):
        assert (again, REMARKS.encode(again)) == (remarks, REMARKS.encode(remarks))


def test_a_stored_result_is_shown_in_todays_words(remarks):
    stored = REMARKS.encode(remarks)
    sentences.WORDINGS["level"].template = "{level_v:V} hält es."
    assert REMARKS.decode(stored, "it").said == ("24.4 µV hält es. Of a, b.",)


def test_an_unknown_code_is_kept_and_wrong_figures_are_refused(remarks):
    stored = b'{"said":[{"code":"later","figures":{"n":1}},"Old words."]}'
    assert REMARKS.encode(REMARKS.decode(stored, "it")) == stored
    with pytest.raises(BadInputError, match="do not fit"):
        REMARKS.decode(stored.replace(b"later", b"level"), "it")
