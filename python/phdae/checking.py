"""Whether a model is what the methods need."""
from __future__ import annotations

import os
from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _core
from ._problem import Input, pose
from .models import BaseModel

VERDICTS = ("skipped", "ok", "note", "fault")  # PhdaeVerdict


class Finding(NamedTuple):
    check: str
    verdict: str  # "ok", "fault", "skipped", or "note" for a sound model outside the paper's proofs
    detail: str

    def __str__(self) -> str:
        return f"{self.verdict:8}{self.check}" + (f": {self.detail}" if self.detail else "")


class Findings(list[Finding]):
    """Prints as a table."""

    @property
    def ok(self) -> bool:
        return all(finding.verdict != "fault" for finding in self)

    def __str__(self) -> str:
        return "\n".join(map(str, self))


def check(model: BaseModel, t_span: ArrayLike | None = None, x0: ArrayLike | None = None,
          u: Input | None = None) -> Findings:
    """The findings of phdae-check, taken near the solution that the other arguments give, as in `solve`."""
    problem = pose(model, t_span, x0, u)
    found = _core.check(problem)
    model._give_back(problem[0])
    return Findings(Finding(name, VERDICTS[verdict], os.fsdecode(detail)) for name, verdict, detail in found)
