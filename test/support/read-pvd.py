"""Prints what VTK's own reader finds in the files of a ParaView collection, as JSON."""
import json
import os
import sys
from xml.etree import ElementTree

from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def summary(entry):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(os.path.join(os.path.dirname(sys.argv[1]), entry.get("file")))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    data = grid.GetCellData()
    measure = data.GetArray("Area" if grid.GetCellType(0) == 5 else "Volume")
    # By region, the integral of 1 and of each array.
    integrals = {}
    names = ["1"] + [data.GetArrayName(k) for k in range(data.GetNumberOfArrays())]
    for cell in range(grid.GetNumberOfCells()):
        own = integrals.setdefault(data.GetArray("region").GetValue(cell), {})
        for name in names:
            values = data.GetArray(name).GetTuple(cell) if name != "1" else [1]
            own[name] = [sum + measure.GetValue(cell) * value for sum, value in zip(own.get(name, [0] * 3), values)]
    return {"time": float(entry.get("timestep")), "integrals": integrals}


print(json.dumps([summary(entry) for entry in ElementTree.parse(sys.argv[1]).iter("DataSet")]))
