"""What entities draw through all blocks and clips: world curves, references and features.

`scene` puts the curves together. `world_curves` and `references` are what a user calls.
"""
