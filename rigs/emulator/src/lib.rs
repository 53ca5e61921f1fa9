//! A pin-level HD44780-family module, its frames and faults, and the bus monitor.
