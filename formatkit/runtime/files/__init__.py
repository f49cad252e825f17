"""From a name to an opened file: detection, sets and folders, for every format."""
