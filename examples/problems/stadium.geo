// Bunimovich's stadium: two half discs of radius 1 on a 2 x 2 square.
// gmsh -2 stadium.geo writes stadium.msh.
h = 0.3;
Point(1) = {-1, -1, 0, h}; Point(2) = {1, -1, 0, h}; Point(3) = {2, 0, 0, h};
Point(4) = {1, 1, 0, h}; Point(5) = {-1, 1, 0, h}; Point(6) = {-2, 0, 0, h};
Point(7) = {1, 0, 0, h}; Point(8) = {-1, 0, 0, h};
Line(1) = {1, 2}; Circle(2) = {2, 7, 3}; Circle(3) = {3, 7, 4};
Line(4) = {4, 5}; Circle(5) = {5, 8, 6}; Circle(6) = {6, 8, 1};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Recombine Surface{1};
Physical Curve("wall") = {1:6};
Physical Surface("table") = {1};
Mesh.ElementOrder = 2;
