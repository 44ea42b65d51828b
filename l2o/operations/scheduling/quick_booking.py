"""The former name of `SizeBooker`."""

from l2o.operations.scheduling.sample_booking import SizeBooker

QuickBooker = SizeBooker
