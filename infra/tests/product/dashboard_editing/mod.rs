//! Saved items, schedules, quotes and periods in the editor.
