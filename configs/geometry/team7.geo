// TEAM Workshop problem 7 (Fujiwara and Nakata, 1990): a racetrack coil above a plate with a hole. Lengths in millimetres.
DefineConstant[ coarsen = 1 ];
SetFactory("OpenCASCADE");

Box(1) = {0, 0, 0, 294, 294, 19};
Box(2) = {18, 18, 0, 108, 108, 19};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

Rectangle(101) = {94, 0, 49, 200, 200, 50};
Rectangle(102) = {119, 25, 49, 150, 150, 25};
BooleanDifference(103) = { Surface{101}; Delete; }{ Surface{102}; Delete; };
coil() = Extrude{0, 0, 100}{ Surface{103}; };

Box(10) = {-1353, -1353, -300, 3000, 3000, 749};
BooleanFragments{ Volume{10}; Delete; }{ Volume{3, coil(1)}; Delete; }
air() = Volume{:}; air() -= {3, coil(1)};
Physical Volume("plate") = {3};
Physical Volume("coil") = {coil(1)};
Physical Volume("air") = {air()};

// Fine in the plate, whose skin depth is 6 mm at 200 Hz, and around the measured lines. Growing with the distance from both.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (6.5 + 0.25 * Sqrt(Max(Abs(x - 147) - 147, 0)^2 + Max(Abs(y - 147) - 147, 0)^2 + Max(Abs(z - 19) - 19, 0)^2))", coarsen);
Field[2] = MathEval;
Field[2].F = Sprintf("%g * (13 + 0.3 * Sqrt(Max(Abs(x - 194) - 100, 0)^2 + Max(Abs(y - 100) - 100, 0)^2 + Max(Abs(z - 99) - 50, 0)^2))", coarsen);
Field[3] = Min; Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.CharacteristicLengthExtendFromBoundary = 0;
