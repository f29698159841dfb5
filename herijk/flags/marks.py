"""A flag, and the flags raised on a batch of rows."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from herijk.arrays import Mask


@dataclass(frozen=True)
class Flag:
    """A named remark on a row. No name contains another, so that SQL's `contains` is exact."""

    name: str
    meaning: str


class Flags:
    """Which of `size` rows carry which flags."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._masks: dict[str, Mask] = {}

    @classmethod
    def parse(cls, text: pa.Array) -> "Flags":
        """Read a `flags` column back."""
        flags = cls(len(text))
        coded = text if pa.types.is_dictionary(text.type) else pc.dictionary_encode(text)
        for code, names in enumerate(coded.dictionary.to_pylist()):
            if names:
                where = pc.equal(coded.indices, code).fill_null(False).to_numpy(False)
                for name in names.split(","):
                    flags._raise(name, where)
        return flags

    def add(self, flag: Flag, where: Mask | np.bool_ | bool = True) -> None:
        """Raise `flag` on the rows `where`, or on all."""
        self._raise(flag.name, where)

    def has(self, flag: Flag) -> Mask:
        """The rows that carry `flag`."""
        return self._masks.get(flag.name, np.zeros(self.size, dtype=bool))

    def update(self, other: "Flags", rows: np.ndarray | slice = slice(None)) -> None:
        """Take over the flags of `other`, whose rows are `rows` (indices or a mask) of these."""
        for name, mask in other._masks.items():
            spread = np.zeros(self.size, dtype=bool)
            spread[rows] = mask
            self._raise(name, spread)

    def to_arrow(self) -> pa.DictionaryArray:
        """The `flags` column: per row the sorted names joined by commas, or an empty string."""
        codes = np.zeros(self.size, dtype=np.int32)
        texts = [""]
        for name in sorted(self._masks):
            codes = codes * 2 + self._masks[name]
            texts = [text for old in texts for text in (old, f"{old},{name}".lstrip(","))]
            if len(texts) > 16:
                used = np.bincount(codes, minlength=len(texts)) > 0
                codes = (np.cumsum(used, dtype=np.int32) - 1)[codes]
                texts = [text for text, keep in zip(texts, used, strict=True) if keep]
        return pa.DictionaryArray.from_arrays(codes, pa.array(texts, pa.string()), safe=False)

    def to_list(self) -> list[str]:
        """The same as `to_arrow`, for a small table."""
        return self.to_arrow().dictionary_decode().to_pylist()

    def _raise(self, name: str, where: Mask | np.bool_ | bool) -> None:
        if self.size and np.any(where):
            mask = np.broadcast_to(np.asarray(where, dtype=bool), self.size)
            self._masks[name] = self._masks[name] | mask if name in self._masks else mask.copy()
