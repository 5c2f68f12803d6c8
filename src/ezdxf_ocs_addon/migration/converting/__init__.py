"""What has to change when the version does."""
