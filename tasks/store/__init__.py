"""The store: releases, the archive of inputs, and the swap that publishes."""
