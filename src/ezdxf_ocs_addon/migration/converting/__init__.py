"""What has to change when the version does. `conversion` has the steps, in their order."""
