"""Say in words, from a published output alone, what an instrument or one value rests on."""

from herijk.explain.answering import explain
from herijk.explain.question import Question

__all__ = ["Question", "explain"]
