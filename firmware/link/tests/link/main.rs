//! The link's tests, as one program.

mod bytes;
mod c_header;
mod endpoint;
mod framing;
