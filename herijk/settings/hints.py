"""What a file does not say about itself."""

from herijk.settings.section import Section


class FileHints(Section):
    """What a file does not say about itself."""
