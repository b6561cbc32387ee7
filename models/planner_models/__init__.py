"""The study's types and all the maths. Nothing here reads a file or prints."""
