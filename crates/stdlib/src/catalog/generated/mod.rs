pub mod records {}
pub static FUNCTIONS: [super::Entry; 0] = [];
pub static RECORD_TYPES: [&xpath4_xdm::types::RecordType; 0] = [];
