MODULE_TOPDIR = ../..

PGM = i.change.import

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
