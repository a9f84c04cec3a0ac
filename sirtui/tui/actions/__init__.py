"""What the commands do. Each action takes the session, and changes it or opens a dialog."""
