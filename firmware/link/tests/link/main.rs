//! The link's tests, as one program.

mod bytes;
mod bytes_v2;
mod c_header;
mod c_header_v2;
mod credit;
mod endpoint;
mod endpoint_v2;
mod framing;
