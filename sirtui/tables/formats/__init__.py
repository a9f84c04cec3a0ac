"""The kinds of file that are not plain text, each read as a `Book`."""
