"""Notices to all members, which lot sessions, mini sessions and staff publish."""
