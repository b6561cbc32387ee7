"""The pools that a study's designs could become, given their optional members."""
