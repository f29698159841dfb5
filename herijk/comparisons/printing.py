"""A certificate as plain text, and as a page to print."""

import textwrap
from importlib.resources import files

from tabulate import tabulate

from herijk.comparisons.certificate import Certificate, Figures
from herijk.terminal import plain

_WIDTH = 88


def as_text(certificate: Certificate) -> str:
    """The certificate for a terminal."""
    lines = [*_wrapped(certificate.instrument_id, "TEST CERTIFICATE  "), ""]
    margin = max(len(name) for name, _ in certificate.facts) + 2
    for name, text in certificate.facts:
        lines += _wrapped(text, name.ljust(margin))
    lines += ["", f"Result: {certificate.verdict}"]
    lines += [line for text in certificate.result for line in _wrapped(text, "  ")]
    for table in certificate.tables:
        lines += ["", table.title, *_columns(table), *_wrapped(table.note, "  ")]
    if certificate.remarks:
        lines += ["", "Remarks"]
        lines += [line for text in certificate.remarks for line in _wrapped(text, "  - ")]
    lines += ["", *(line for text in certificate.origin for line in _wrapped(text, ""))]
    return "\n".join(lines) + "\n"


def as_page(certificate: Certificate) -> str:
    """The certificate as one HTML file that needs nothing else."""
    import jinja2

    template = files(__package__).joinpath("certificate.html").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(template).render(certificate=certificate)


def _wrapped(text: str, start: str) -> list[str]:
    return textwrap.wrap(
        plain(text),
        _WIDTH,
        initial_indent=start,
        subsequent_indent=" " * len(start),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _columns(table: Figures) -> list[str]:
    headings = [f"{name}\n{unit}" for name, unit in table.headings]
    text = tabulate(table.rows, headings, disable_numparse=True, stralign="right")
    return [f"  {line}" for line in text.splitlines()]
