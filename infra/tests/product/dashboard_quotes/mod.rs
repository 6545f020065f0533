//! Quotes, saved items and schedules on the dashboard's screens.
