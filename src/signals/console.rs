//! Systems with Ctrl-C and no other signals.

/// Calls `handler` on a thread of its own at each Ctrl-C.
pub fn on_request_to_stop(handler: fn()) -> std::io::Result<()> {
    ctrlc::set_handler(handler).map_err(std::io::Error::other)
}

/// There is no such limit here.
pub fn survive_file_size_limit() {}
