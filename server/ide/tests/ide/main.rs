mod diagnostics;
mod features;
mod files;
mod fixture;
mod format;
mod incremental;
mod large;
mod workspace;
