"""The rolling-origin replay: book from the past alone, pay on what followed, and roll forward."""
