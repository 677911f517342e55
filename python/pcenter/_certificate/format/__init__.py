"""From an untrusted file or JSON value to a well-formed `Certificate`."""
