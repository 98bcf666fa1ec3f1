"""A catalogue as files for other programs and for papers."""
