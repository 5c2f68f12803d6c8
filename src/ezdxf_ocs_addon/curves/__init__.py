"""What entities draw through all blocks and clips: world curves, references and features."""
