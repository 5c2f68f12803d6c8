"""What both writers share: what each version allows, text encoding, and the destination."""
