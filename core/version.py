"""The product's version, shared by the engine and the plugin."""

VERSION = "0.1.0"
