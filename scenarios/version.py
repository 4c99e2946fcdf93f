"""The release of menumatch. It is here so that every package above can read it."""

VERSION = "0.3.0"
