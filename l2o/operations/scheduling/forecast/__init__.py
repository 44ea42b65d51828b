"""From a history to the days that each coming date may bring."""
