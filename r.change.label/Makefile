MODULE_TOPDIR = ../..

PGM = r.change.label

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
