MODULE_TOPDIR = ../..

PGM = r.change.report

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
