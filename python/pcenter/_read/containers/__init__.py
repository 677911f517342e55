"""How a file is packed: compression, encodings, workbooks, JSON and XML."""
