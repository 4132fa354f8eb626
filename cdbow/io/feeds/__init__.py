"""Live posts from X and Bluesky. Start reading at `relay`."""
