MODULE_TOPDIR = ../..

PGM = i.maf

include $(MODULE_TOPDIR)/include/Make/Script.make

default: script
