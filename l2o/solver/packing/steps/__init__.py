"""The packer's steps. `order` says which days get which."""
