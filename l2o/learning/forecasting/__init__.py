"""How much demand each coming date may bring."""
