! Writes a few steps of bodies on circular orbits. Usage: orbits FILE BODIES STEPS
program orbits
  implicit none
  character(len=256) :: file, argument
  character(len=16) :: title = 'circular orbits'
  integer :: step, i
  integer :: n                    ! The number of bodies
  integer :: nsteps               ! The number of steps
  real(8) :: time                 ! In years
  real, allocatable :: mass(:)    ! In solar masses
  real, allocatable :: pos(:, :)  ! In au

  call get_command_argument(1, file)
  call get_command_argument(2, argument); read (argument, *) n
  call get_command_argument(3, argument); read (argument, *) nsteps
  allocate (mass(n), pos(3, n))
  mass = [(1.0 / i, i = 1, n)]

  open (10, file=file, form='unformatted', status='replace')
  write (10) title, n, nsteps
  write (10) mass
  steps: do step = 1, nsteps
    time = 0.1d0 * step
    do i = 1, n
      pos(:, i) = real([i * cos(time / i), i * sin(time / i), 0.01d0 * i])
    end do
    write (10) time
    write (10) pos
  end do steps
  close (10)
end program orbits
