"""Programs that the tests run with a release's own Python and SDK. They cannot import from `tests`."""
