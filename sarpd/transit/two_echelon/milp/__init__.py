"""The paper's compact model, corrected. It shares only the checker with the other methods."""
