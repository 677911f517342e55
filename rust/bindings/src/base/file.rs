use std::io::{self, Read, Write};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// A buffered binary file of Python's. Its exceptions pass through an `io::Error` unchanged.
pub struct File(pub Py<PyAny>);

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            let bytes = self.0.call_method1(py, "read", (buffer.len(),))?;
            bytes.extract::<&[u8]>(py).map_err(PyErr::from)?.read(buffer)
        })
    }
}

impl Write for File {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        Python::attach(|py| self.0.call_method1(py, "write", (PyBytes::new(py, buffer),)))?;
        Ok(buffer.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
