"""The stages. Each is a module with a function `run(context)`, beside the helpers they share."""
