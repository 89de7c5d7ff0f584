//! What assertions and programs mean. It shares no reasoning with the checker.
