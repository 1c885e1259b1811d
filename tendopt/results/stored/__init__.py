"""Results on disk: a case's files, a study's folder, and the hashes that notice a change."""
